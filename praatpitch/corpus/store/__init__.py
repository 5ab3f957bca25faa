"""Where results are kept, and how corrections stay safe in them."""
