"""The methods for lines with several types of job."""
