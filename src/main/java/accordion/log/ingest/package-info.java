/**
 * Turns the rows of tables into impressions: finds each column's role, and accounts for every row.
 */
@Internal
package accordion.log.ingest;

import accordion.Internal;
