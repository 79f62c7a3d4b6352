sdi_features += {'streams': ['rtphbrmtdepay', 'rtphbrmtpay', 'sdidescramble', 'sdiparse', 'sdiscramble', 'typefind']}
