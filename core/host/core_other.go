//go:build !linux

package host

func onCore(_ int, start func()) { start() }
