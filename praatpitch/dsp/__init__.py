"""Signal processing shared by all methods: arrays in, arrays out."""
