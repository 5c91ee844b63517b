// The build replaces these declarations with whole ones, which it writes from schema/csvmock.schema.json.

export type Mapping = object;
export type RequestPattern = object;
