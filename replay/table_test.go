package replay

import (
	"reflect"
	"testing"
)

func TestTableResaved(t *testing.T) {
	want := []Column{{"reference", "A", []float64{0.0005, 0.002, 1.25}}, {"measured", "A", []float64{0.00052, 0.0021, 1.3}}}
	for _, text := range []string{
		"reference_ma,measured_ma¶0.5,0.52¶2,2.1¶1250,1300",
		"REFERENCE_MA\tMEASURED_MA\r¶0.5\t0.52\r¶2\t2.1\r¶1250\t1300\r",
		"\ufeffCalibration;;¶;;¶Reference (mA);Measured [µA];Note¶0,5;520;first¶2;2.100;¶1.250,0;1.300.000;¶;;",
		"Reference,Measured¶A,mA¶5e-4,0.52¶0.002,2.1¶1.25,1300",
		"Reference,Measured¶500 µA,0.52mA¶2 mA,2.1mA¶1.25 A,1300mA",
		"# reference_a  measured_a¶0.0005  0.00052¶0.002   0.0021¶1.25    1.3",
	} {
		if table, err := ReadTable(file(text)); err != nil || !reflect.DeepEqual(table.Columns, want) {
			t.Errorf("%q: got %v, %v", text, table.Columns, err)
		}
	}
}

func TestTableUnitsAndLines(t *testing.T) {
	table, err := ReadTable(file("Input (dBm),Efficiency (%),Size (mWh),count¶-10,35,1,2¶¶# again¶0,59,3,4"))
	want := Table{Lines: []int{2, 5}, Columns: []Column{
		{"input", "dBm", []float64{-10, 0}}, {"efficiency", "%", []float64{35, 59}}, {"size", "mWh", []float64{1, 3}}, {"count", "", []float64{2, 4}},
	}}
	if err != nil || !reflect.DeepEqual(table, want) {
		t.Errorf("got %v, %v", table, err)
	}
}

func TestTableRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"a_v,b_v¶1,2¶3,x¶4,5":     "line 3",
		"a_v,b_v¶1,2¶3,4¶Total,6": "line 4",
		"a_v;b_v¶1,500;2,250":     "decimal point",
		"a_v,b_v":                 "no rows",
	} {
		_, err := ReadTable(file(text))
		wantRefusal(t, err, want)
	}
}
