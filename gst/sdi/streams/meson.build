sdi_features += {'streams': ['sdidescramble', 'sdiparse', 'sdiscramble', 'typefind']}
