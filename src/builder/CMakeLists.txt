amphib_module(builder amphib_network )
