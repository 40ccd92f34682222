"""Judge the numbers that a paper prints against the pipeline's results. Each such number is called a claim."""
