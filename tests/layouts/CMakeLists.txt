amphib_tests(layouts LINK amphib_reference RANKS 1 2 4)
