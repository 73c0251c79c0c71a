// Package campaign holds only tests: seeded scenarios that run the whole system
// on virtual time while its devices, disk, network and clock fail.
//
//	go test ./internal/campaign -scenarios 10000
//	go test ./internal/campaign -seed 1234 -v
package campaign
