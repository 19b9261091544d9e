"""Speed, memory and accuracy measurements. Run them all with `make benchmarks`."""
