package io.sippush.internal.wap;

import java.util.Optional;
import java.util.stream.Stream;

/** PAP status codes. */
public enum PapCode {
  OK(1000, "OK"),
  ACCEPTED(1001, "Accepted for processing"),
  BAD_REQUEST(2000, "Bad request"),
  FORBIDDEN(2001, "Forbidden"),
  ADDRESS_ERROR(2002, "Address error"),
  ADDRESS_NOT_FOUND(2003, "Address not found"),
  PUSH_ID_NOT_FOUND(2004, "Push id not found"),
  CAPABILITIES_MISMATCH(2005, "Capabilities mismatch"),
  REQUIRED_CAPABILITIES_NOT_SUPPORTED(2006, "Required capabilities not supported"),
  DUPLICATE_PUSH_ID(2007, "Duplicate push id"),
  CANCELLATION_NOT_POSSIBLE(2008, "Cancellation not possible"),
  INTERNAL_SERVER_ERROR(3000, "Internal server error"),
  NOT_IMPLEMENTED(3001, "Not implemented"),
  VERSION_NOT_SUPPORTED(3002, "Version not supported"),
  NOT_POSSIBLE(3003, "Not possible"),
  CAPABILITY_MATCHING_NOT_SUPPORTED(3004, "Capability matching not supported"),
  MULTIPLE_ADDRESSES_NOT_SUPPORTED(3005, "Multiple addresses not supported"),
  TRANSFORMATION_FAILURE(3006, "Transformation failure"),
  DELIVERY_METHOD_NOT_POSSIBLE(3007, "Delivery method not possible"),
  CAPABILITIES_NOT_AVAILABLE(3008, "Capabilities not available"),
  REQUIRED_NETWORK_NOT_AVAILABLE(3009, "Required network not available"),
  REQUIRED_BEARER_NOT_AVAILABLE(3010, "Required bearer not available"),
  REPLACEMENT_NOT_SUPPORTED(3011, "Replacement not supported"),
  ONESHOT_NOT_SUPPORTED(3012, "One-shot not supported"),
  SERVICE_FAILURE(4000, "Service failure"),
  SERVICE_UNAVAILABLE(4001, "Service unavailable"),
  CLIENT_ABORTED(5000, "The client aborted the push"),
  CLIENT_REFUSED(5026, "The client refused the push"),
  CLIENT_REFUSED_FOR_GOOD(5027, "The client refused the push; do not retry"),
  CLIENT_APPLICATION_UNREACHABLE(5028, "The client cannot reach the application"),
  CLIENT_SHORT_OF_RESOURCES(5029, "The client is short of resources"),
  CLIENT_CANNOT_PROCESS_TYPE(5030, "The client cannot process the content type");

  private final int number;
  private final String description;

  PapCode(int number, String description) {
    this.number = number;
    this.description = description;
  }

  public static Optional<PapCode> of(int number) {
    return Stream.of(values()).filter(code -> code.number == number).findFirst();
  }

  public int number() {
    return number;
  }

  public String description() {
    return description;
  }

  /** The nearest code that the version has. */
  PapCode in(PapVersion version) {
    return switch (this) {
      case CANCELLATION_NOT_POSSIBLE -> version.isBefore(PapVersion.V2_0) ? NOT_POSSIBLE : this;
      case REPLACEMENT_NOT_SUPPORTED -> version.isBefore(PapVersion.V2_0) ? NOT_IMPLEMENTED : this;
      case ONESHOT_NOT_SUPPORTED ->
          version.isBefore(PapVersion.V2_1) ? DELIVERY_METHOD_NOT_POSSIBLE : this;
      default -> this;
    };
  }
}
