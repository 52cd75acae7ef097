/** Reads tables of any file type, alone or in folders and archives, as rows of cells. */
@Internal
package accordion.log.table;

import accordion.Internal;
