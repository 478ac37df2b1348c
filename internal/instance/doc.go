// Package instance makes the synthetic problems that tests, benchmarks and the paper's experiments share.
package instance
