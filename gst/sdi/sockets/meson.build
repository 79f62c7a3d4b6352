sdi_features += {'sockets': ['sdiudpsink', 'sdiudpsrc']}
