"""Problems, plans and goals as frozen objects, with their validation and evaluation."""
