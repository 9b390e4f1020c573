import { Type } from '@sinclair/typebox'
import { expect, test } from 'tstyche'
import { entity } from 'fastify-jsend/entity'

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9
type Row = Record<`f${0 | 1 | 2 | 3 | 4}${Digit}`, string>
const T = Type.String()

// Types that nest with each field give up long before this, as "excessively deep".
test('an entity of 50 fields', () => {
  const Wide = entity<Row, { full?: boolean }>()
    .expose('f00', T).expose('f01', T, { if: 'full' }).expose('f02', T, { nullable: true })
    .expose('f03', T, { as: 'as3' }).expose('f04', T, { formatWith: text => text.trim() })
    .expose('f05', T).expose('f06', T, { if: 'full' }).expose('f07', T, { nullable: true })
    .expose('f08', T, { as: 'as8' }).expose('f09', T, { formatWith: text => text.trim() })
    .expose('f10', T).expose('f11', T, { if: 'full' }).expose('f12', T, { nullable: true })
    .expose('f13', T, { as: 'as13' }).expose('f14', T, { formatWith: text => text.trim() })
    .expose('f15', T).expose('f16', T, { if: 'full' }).expose('f17', T, { nullable: true })
    .expose('f18', T, { as: 'as18' }).expose('f19', T, { formatWith: text => text.trim() })
    .expose('f20', T).expose('f21', T, { if: 'full' }).expose('f22', T, { nullable: true })
    .expose('f23', T, { as: 'as23' }).expose('f24', T, { formatWith: text => text.trim() })
    .expose('f25', T).expose('f26', T, { if: 'full' }).expose('f27', T, { nullable: true })
    .expose('f28', T, { as: 'as28' }).expose('f29', T, { formatWith: text => text.trim() })
    .expose('f30', T).expose('f31', T, { if: 'full' }).expose('f32', T, { nullable: true })
    .expose('f33', T, { as: 'as33' }).expose('f34', T, { formatWith: text => text.trim() })
    .expose('f35', T).expose('f36', T, { if: 'full' }).expose('f37', T, { nullable: true })
    .expose('f38', T, { as: 'as38' }).expose('f39', T, { formatWith: text => text.trim() })
    .expose('f40', T).expose('f41', T, { if: 'full' }).expose('f42', T, { nullable: true })
    .expose('f43', T, { as: 'as43' }).expose('f44', T, { formatWith: text => text.trim() })
    .expose('f45', T).expose('f46', T, { if: 'full' }).expose('f47', T, { nullable: true })
    .expose('f48', T, { as: 'as48' }).expose('f49', T, { formatWith: text => text.trim() })
  const output = Wide.represent({} as Row)
  expect(output.f00).type.toBe<string>()
  expect(output.f46).type.toBe<string | undefined>()
  expect(output.f47).type.toBe<string | null>()
  expect(output.as48).type.toBe<string>()
  expect(output).type.not.toHaveProperty('f48')
})
