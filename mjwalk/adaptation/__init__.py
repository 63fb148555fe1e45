"""`mjwalk adapt`: `problem` states a change, `plan` lists its searches, and `executor` runs them."""
