"""Tell whether the stored results and reports of a working folder follow from its tables and studies."""
