"""What-if studies: cases on paired days, on one machine or a cluster, saved as they finish."""
