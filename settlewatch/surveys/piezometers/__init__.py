"""Piezometers' readings, which stand in the same tables as plates, alone or beside them."""
