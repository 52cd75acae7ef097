/** Tables that are the results of queries over JDBC. */
@Internal
package accordion.log.sql;

import accordion.Internal;
