/**
 * Parses one cell of a table: numbers, times, lists and rewards, as people and programs write them.
 */
@Internal
package accordion.log.cell;

import accordion.Internal;
