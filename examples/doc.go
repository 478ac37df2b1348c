// Package examples holds problem files for "spida solve", and the test that solves them. The folder
// data has the made-up inputs of the manual, and tutorial the Go program of its tutorial.
package examples
