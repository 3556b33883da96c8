"""astropy's side: Time and Quantity in and out, with every argument checked."""
