# shellcheck shell=bash
# Makes this bundle's plugin and command known to the shell. In bash: source env.sh

axivideo_bundle=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]:?source this file in bash}")" && pwd)
export PATH=$axivideo_bundle/bin:$PATH
export GST_PLUGIN_PATH=$axivideo_bundle/lib/gstreamer-1.0${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH}
unset axivideo_bundle
