package figure

import (
	"slices"
	"testing"
)

func TestTextIsWrappedAndCutToFit(t *testing.T) {
	// The digits are equally wide.
	got := Wrap("12 34 5678 12345678901234567890 1", 8, Text(8).Width("123…890"))
	if want := []string{"12 34", "5678", "123…890", "1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
