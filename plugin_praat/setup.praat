# The menus of praatpitch.
