amphib_module(options COLD amphib_support)
