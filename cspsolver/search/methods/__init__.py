"""The methods of `auto`. method.py is their interface, and driver.py the MAC that they drive in turn."""
