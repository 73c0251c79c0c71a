// Package browser tests the dashboard and its reports in headless Chromium,
// against the built program.
package browser
