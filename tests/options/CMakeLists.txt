amphib_tests(options LINK amphib_options)
