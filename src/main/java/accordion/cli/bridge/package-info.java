/** The line to the Python package, whose other end is {@code _bridge.py}. */
@Internal
package accordion.cli.bridge;

import accordion.Internal;
