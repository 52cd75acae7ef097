/** Reads and writes event sequences, as tables and as EasyTPP's JSON. */
@Internal
package accordion.sequence.files;

import accordion.Internal;
