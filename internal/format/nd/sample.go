package nd

// A Sample is a type of number that an image file stores.
type Sample struct {
	Bits          int
	Signed, Float bool
}
