amphib_tests(certified LINK amphib_certified)
