package preload

import (
	"os"
	"strings"

	"github.com/ebitengine/purego"
)

func init() {
	if os.Getenv("DCL_PLUGIN_COOKIE") != "" && os.Getenv("DCL_HIGHS_LIB") == "" {
		go open()
	}
}

// open tries the two places where the solver looks first. The solver still opens
// and checks the library, and words any fault; it only finds the work done.
func open() {
	executable, err := os.Executable()
	if err != nil {
		return
	}
	beside := executable[:strings.LastIndexByte(executable, '/')+1]
	for _, path := range []string{"../lib/dcl/libhighs.so", "libhighs.so"} {
		if _, err := purego.Dlopen(beside+path, purego.RTLD_LAZY|purego.RTLD_LOCAL); err == nil {
			return
		}
	}
}
