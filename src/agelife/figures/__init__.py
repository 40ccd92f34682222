"""Draw readings and fitted models with matplotlib, for the report and for ``Model.plot``."""
