amphib_module(files amphib_options)
