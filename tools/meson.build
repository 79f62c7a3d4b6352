tools = []

subdir('sdi-probe')
