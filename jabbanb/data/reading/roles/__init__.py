"""What each column is: catch, an index, an error, or none of them."""
