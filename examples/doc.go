// Package examples holds problem files for "spida solve", and the test that solves them.
package examples
