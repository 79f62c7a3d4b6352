tools = []
