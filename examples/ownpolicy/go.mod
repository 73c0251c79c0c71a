module ownpolicy

go 1.26.0

require testbedd v0.0.0

require golang.org/x/text v0.44.0 // indirect

replace testbedd => ../..
