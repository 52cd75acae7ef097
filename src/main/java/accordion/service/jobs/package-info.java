/** Commands run for clients: a request's form, and the durable queue of jobs. */
@Internal
package accordion.service.jobs;

import accordion.Internal;
