package accordion.report;

import accordion.experiment.Comparison;
import accordion.model.Provenance;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import java.util.List;

/**
 * A comparison, with all that its reader should know about how it was made.
 *
 * @param notes on what a policy does that its name does not say
 * @param model the file's name
 */
public record Readout(
    @JsonUnwrapped Comparison comparison,
    String controlName,
    List<String> notes,
    @JsonIgnore String model,
    @JsonIgnore Provenance provenance,
    @JsonIgnore long seed,
    @JsonIgnore String command) {}
