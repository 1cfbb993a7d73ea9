amphib_tests(files LINK amphib_api amphib_data_prep nlohmann_json::nlohmann_json RANKS 1 2 3)
