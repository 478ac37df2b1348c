// Package iterate holds the parts that iterative methods share, one of each.
package iterate
