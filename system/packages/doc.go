// Package packages tests the systemd unit, and the packages and archives that
// tools/dist builds. It installs only into scratch folders.
package packages
