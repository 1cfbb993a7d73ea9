find_path(TOMLPLUSPLUS_INCLUDE_DIR toml++/toml.h REQUIRED)

amphib_module(api amphib_learn amphib_report amphib_paper amphib_explain amphib_data_prep)
target_include_directories(amphib_api SYSTEM PRIVATE ${TOMLPLUSPLUS_INCLUDE_DIR})
