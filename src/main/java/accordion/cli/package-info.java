/** The command line: each command parses its flags, calls the Java API and prints the result. */
@Internal
package accordion.cli;

import accordion.Internal;
