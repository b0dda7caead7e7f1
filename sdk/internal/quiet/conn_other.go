//go:build !linux

package quiet

import "net"

func wrap(c net.Conn) net.Conn { return c }
