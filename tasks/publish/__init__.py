"""Write the result tables. Reading them, through `store`, needs no Prefect."""
