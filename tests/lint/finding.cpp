// Never built. scripts/tidy.py must find fault with this name.
void Badly_named();
