amphib_module(learn amphib_text amphib_builder)
