export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'contains';

export type Role = 'limit' | 'offset' | 'page' | 'cursor' | 'sort' | 'order';

/** By a query parameter's bare name, what it means to a list. */
export const ROLES: readonly (readonly [Role, RegExp])[] = [
  ['limit', /^(?:(?:page)?(?:limit|size)|(?:items)?perpage|count|top|take|max(?:results|items|pagesize)?)$/],
  ['offset', /^(?:(?:page)?offset|skip|start(?:at)?)$/],
  ['page', /^page(?:number|num|no|index)?$/],
  ['cursor', /^(?:(?:page|next)?cursor|(?:page|next|nextpage|continuation)token)$/],
  ['sort', /^(?:sort(?:by|field)?|orderby|ordering)$/],
  ['order', /^(?:(?:sort)?(?:order|direction|dir)|sort)$/],
];

/** Each has the field's name as its one group that matches. */
export const COMPARISONS: readonly (readonly [Comparison, RegExp])[] = [
  ['=', /^(.+?)(?:in|eq)$/],
  ['>=', /^(?:min|from)(.+)$|^(.+?)(?:min|gte|from|since)$/],
  ['<=', /^(?:max|to)(.+)$|^(.+?)(?:max|lte|to|until)$/],
  ['>', /^(.+?)(?:gt|after)$/],
  ['<', /^(.+?)(?:lt|before)$/],
  ['<>', /^(.+)ne$/],
  ['contains', /^(.+?)(?:like|i?contains)$/],
];
export const SEARCH = /^(?:q|query|search(?:term|text)?|keywords?)$/;

export const TOTAL =
  /^x?(?:total(?:count|items|elements|results|records|entries|size|rows)?|(?:item|record|odata)?count)$/;

/** By a field's type and bare name, the style's value that fills it. */
export const VALUES: Readonly<Record<string, Readonly<Record<string, RegExp>>>> = {
  integer: {
    total: TOTAL,
    count: /^numberofelements$/,
    pages: /^(?:(?:total|num)?pages|pagecount|lastpage)$/,
    page: /^(?:(?:current)?page|(?:page)?number|pageindex)$/,
    pageSize: /^(?:limit|(?:page)?size|(?:items)?perpage|maxresults)$/,
    offset: /^(?:offset|skip|start(?:at)?)$/,
    nextPage: /^nextpage$/,
    nextOffset: /^nextoffset$/,
  },
  boolean: {
    hasMore: /^(?:has)?(?:more|next(?:page)?)$/,
    isLast: /^(?:is)?last(?:page)?$/,
    isFirst: /^(?:is)?first(?:page)?$/,
    hasPrevious: /^hasprev(?:ious)?(?:page)?$/,
  },
  string: {
    nextCursor: /^(?:next|end)?(?:page)?(?:cursor|(?:continuation)?token)$/,
    nextUrl: /^(?:odata)?next(?:page)?(?:url|link|uri)?$/,
  },
};
