#!/bin/sh
# Installs what the end-to-end tests of bench and report need from Debian: a
# Slurm for one node, and Chromium. It needs root, and does nothing when they
# are already there.
set -eu

missing=
for need in slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client chromium:chromium; do
	PATH=$PATH:/usr/sbin command -v "${need%:*}" >/dev/null || missing="$missing ${need#*:}"
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null || [ "$(id -u)" != 0 ]; then
	echo "install these packages, or run this script as root on Debian or Ubuntu:$missing" >&2
	exit 1
fi

# The tests start their own daemons on loopback. The packages' services would
# listen on every address, so policy-rc.d keeps them from starting.
policy=/usr/sbin/policy-rc.d
if [ ! -e "$policy" ]; then
	trap 'rm -f "$policy"' EXIT
	printf '#!/bin/sh\nexit 101\n' >"$policy"
	chmod +x "$policy"
fi

export DEBIAN_FRONTEND=noninteractive
apt-get update -qq
# shellcheck disable=SC2086 # one word for each package
apt-get install -y -qq --no-install-recommends $missing fonts-liberation
